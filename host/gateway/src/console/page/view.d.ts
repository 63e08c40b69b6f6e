// What `/view` gives, for the type checker. `viewer.rs` makes it.

/** Dollars, exactly. */
type Price = string;
/** Since 1970. */
type Millis = number;
type Side = "buy" | "sell";

interface Sides<T> {
  bid: T;
  ask: T;
}

interface Level {
  price: Price;
  size: number;
}

interface Row {
  product: number;
  name: string;
  contract: string | null;
  status: string;
  is_stale: boolean;
  nbbo: Sides<Price | null>;
  local: Sides<Level | null>;
}

interface Interest {
  plain: number;
  managed_book: number;
  managed_display: number;
  away: number;
}

interface NamedOrder {
  id: string;
  member: string | null;
  side: Side;
  open: number;
  limit: Price | null;
  book: Price | null;
  display: Price | null;
  is_managed: boolean;
}

interface EventRow {
  time: Millis;
  kind: string;
  side: Side | null;
  qty: number | null;
  price: Price | null;
  display: Price | null;
  tif: string | null;
  venue: string | null;
  reason: string | null;
  rule: string | null;
  orders: string[];
}

interface NbboPoint extends Sides<Price | null> {
  time: Millis;
}

interface Detail extends Row {
  away: { venue: string; levels: Sides<Level | null>; is_under_self_help: boolean }[];
  ladder: { rungs: (Sides<Interest> & { price: Price })[]; more: number };
  orders: NamedOrder[] | null;
  queued: number;
  is_cut: boolean;
  since: Millis;
  now: Millis;
  nbbos: NbboPoint[];
  trades: { time: Millis; price: Price; qty: number }[];
  events: EventRow[];
}

interface Percentiles {
  samples: number;
  p50_ns: number;
  p90_ns: number;
  p99_ns: number;
  max_ns: number;
}

interface Feed {
  addresses: string[];
  venue: string | null;
  quiet_ms: number | null;
  lacks_names: boolean;
  is_on_card: boolean;
}

interface Session {
  member: string;
  login: string;
  protocol: string;
  is_connected: boolean;
  open_orders: number;
}

interface View {
  settings: {
    card: "unknown" | "model" | "simulated" | "device";
    is_sample: boolean;
    captures: string[];
    is_journal_temporary: boolean;
    waits_for_disk: boolean;
    shard: string | null;
    waits_for_stream: boolean;
  };
  health: {
    role: "primary" | "lapsed" | "standby";
    card_fault: string | null;
    readings: Record<string, number>;
    journal_bytes: number;
    lacks_stream: boolean;
    feeds: Feed[];
    session_count: number;
  };
  card: {
    since: Millis;
    quotes: number;
    absorbed: number;
    passed: number;
    killed: Record<string, number>;
    rejected: number;
    verdict_latency: Percentiles | null;
    turn_latency: Percentiles | null;
  };
  alerts: { severity: "fault" | "warning"; text: string; advice: string }[];
  sessions: Session[] | null;
  is_complete: boolean;
  matches: number;
  rows: Row[];
  series: Detail | null;
}
