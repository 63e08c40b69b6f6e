// A QuickFIX initiator, driven by lines of text. QuickFIX runs the whole session layer.
//
//   Usage:  initiator SETTINGS DICTIONARY
//   Input:  "send 35=D|11=a|...", "skip" (lose an outbound number), "logout"
//   Output: "logon", "logout", and "in", "out" or "invalid" with a message
//
// "in" is only printed for what has passed QuickFIX's checks, those of the dictionary included.
// QuickFIX does not check what it sends, so "invalid" shows where the dictionary would object.

#include <quickfix/Application.h>
#include <quickfix/DataDictionary.h>
#include <quickfix/FileStore.h>
#include <quickfix/Session.h>
#include <quickfix/SessionSettings.h>
#include <quickfix/SocketInitiator.h>

#include <algorithm>
#include <iostream>
#include <mutex>
#include <sstream>
#include <string>

namespace {

void print(std::string line) {
    static std::mutex mutex;
    std::replace(line.begin(), line.end(), '\x01', '|');
    std::lock_guard<std::mutex> lock(mutex);
    std::cout << line << std::endl;
}

class Printer : public FIX::Application {
public:
    explicit Printer(const std::string& dictionary) : dictionary_(dictionary) {}

    void onCreate(const FIX::SessionID&) override {}
    void onLogon(const FIX::SessionID&) override { print("logon"); }
    void onLogout(const FIX::SessionID&) override { print("logout"); }
    void toAdmin(FIX::Message& message, const FIX::SessionID&) override { sent(message); }
    void toApp(FIX::Message& message, const FIX::SessionID&) noexcept override { sent(message); }

    void fromAdmin(const FIX::Message& message, const FIX::SessionID&) noexcept override {
        print("in " + message.toString());
    }

    void fromApp(const FIX::Message& message, const FIX::SessionID&) noexcept override {
        print("in " + message.toString());
    }

private:
    void sent(const FIX::Message& message) {
        const std::string text = message.toString();
        try {
            dictionary_.validate(FIX::Message(text, dictionary_));
            print("out " + text);
        } catch (const FIX::Exception&) {
            print("invalid " + text);
        }
    }

    FIX::DataDictionary dictionary_;
};

FIX::Message parse(const std::string& fields) {
    FIX::Message message;
    std::istringstream stream(fields);
    for (std::string field; std::getline(stream, field, '|');) {
        const int tag = std::stoi(field);
        FIX::FieldMap& body = message;
        FIX::FieldMap& part = FIX::Message::isHeaderField(tag) ? message.getHeader() : body;
        part.setField(tag, field.substr(field.find('=') + 1));
    }
    return message;
}

}  // namespace

int main(int argc, char** argv) {
    if (argc != 3) {
        std::cerr << "usage: initiator SETTINGS DICTIONARY\n";
        return 2;
    }
    const FIX::SessionSettings settings(argv[1]);
    Printer printer(argv[2]);
    FIX::FileStoreFactory store(settings);
    FIX::SocketInitiator initiator(printer, store, settings);
    FIX::Session& session = *FIX::Session::lookupSession(*settings.getSessions().begin());
    initiator.start();
    for (std::string line; std::getline(std::cin, line);) {
        if (line == "skip") {
            session.setNextSenderMsgSeqNum(session.getExpectedSenderNum() + 1);
        } else if (line == "logout") {
            session.logout();
        } else {
            FIX::Message message = parse(line.substr(line.find(' ') + 1));
            session.send(message);
        }
    }
    initiator.stop(true);
}
