//! Files as people save them.

use msc_syntax::{decode, format_bytes};

const TIDY: &str = "/* “café” */\nmsc Größe;\nendmsc;\n";

type Save = fn(&str) -> Vec<u8>;

fn little_endian(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

fn big_endian(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_be_bytes).collect()
}

const WAYS_TO_SAVE: [Save; 9] = [
    |text| text.into(),
    |text| format!("\u{feff}{text}").into(),
    |text| text.replace('\n', "\r\n").into(),
    |text| text.replace('\n', "\r").into(),
    |text| encoding_rs::WINDOWS_1252.encode(text).0.into(),
    little_endian,
    big_endian,
    |text| little_endian(&format!("\u{feff}{}", text.replace('\n', "\r\n"))),
    |text| big_endian(&format!("\u{feff}{text}")),
];

#[test]
fn each_gives_the_same_text() {
    for save in WAYS_TO_SAVE {
        assert_eq!(decode("a.msc", &save(TIDY)).unwrap().text(), TIDY);
    }
}

#[test]
fn each_is_formatted_in_its_own_way() {
    for save in WAYS_TO_SAVE {
        let untidy = save("/* “café” */\nMSC  Größe ; endmsc;");
        assert_eq!(format_bytes("a.msc", &untidy).unwrap(), save(TIDY));
    }
}

#[test]
fn bytes_that_would_be_lost_stop_the_formatter() {
    let errors = format_bytes("a.msc", b"\xef\xbb\xbf/* \xff */ msc a; endmsc;").unwrap_err();
    assert!(errors[0].message.contains("would lose them"));
}

#[test]
fn a_file_that_would_seem_to_change_its_encoding_stops_the_formatter() {
    // Only the no-break space shows that this is not UTF-8.
    let errors = format_bytes("a.msc", b"msc \xc3\x83;\xa0endmsc;").unwrap_err();
    assert!(errors[0].message.contains("another encoding"));
}

#[test]
fn a_binary_file_is_named() {
    let message = |bytes: &[u8]| decode("a.msc", bytes).unwrap_err().message;
    let mut tau = [&[b'-'; 24][..], b"SDT2\0\x01\0\0\x07"].concat();
    for _ in 0..2 {
        assert!(message(&tau).contains("binary Telelogic Tau file"));
        tau.push(0);
    }
    assert!(message(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR").contains("binary file"));
}
