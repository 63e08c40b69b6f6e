//! PCI addresses: `domain:bus:device.function`, in hexadecimal.

use std::path::Path;

/// The address as sysfs spells it. The domain may be left out, as `lspci` leaves it out.
pub(super) fn normalise(name: &Path) -> Option<String> {
    let (rest, function) = name.to_str()?.split_once('.')?;
    let (rest, device) = rest.rsplit_once(':')?;
    let (domain, bus) = rest.split_once(':').unwrap_or(("0", rest));
    let domain = number(domain, u32::MAX)?;
    let bus = number(bus, 0xff)?;
    let device = number(device, 0x1f)?;
    let function = number(function, 7)?;
    Some(format!("{domain:04x}:{bus:02x}:{device:02x}.{function}"))
}

fn number(digits: &str, most: u32) -> Option<u32> {
    u32::from_str_radix(digits, 16).ok().filter(|&value| value <= most && !digits.starts_with('+'))
}
