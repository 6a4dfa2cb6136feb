//! From bytes to text.

use std::collections::BTreeSet;

use cacsim_core::error::excerpt;
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{
    Encoding, ISO_8859_2, ISO_8859_4, ISO_8859_13, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1250, WINDOWS_1252, WINDOWS_1254,
    WINDOWS_1257, WINDOWS_1258,
};

/// The text, and the name of its encoding if that is a guess.
pub fn decode(bytes: &[u8], label: Option<&str>) -> Result<(String, Option<&'static str>), String> {
    let given = label.map(named).transpose()?;
    let known = match bytes {
        _ if let Some((marked, _)) = Encoding::for_bom(bytes) => Some(marked),
        _ if given.is_some() => given,
        [1..=255, 0, _, 0, ..] => Some(UTF_16LE),
        [0, 1..=255, 0, ..] => Some(UTF_16BE),
        _ if str::from_utf8(bytes).is_ok() || bytes.contains(&0) => Some(UTF_8),
        _ => declared(bytes).filter(|&declared| declared.output_encoding() != UTF_8),
    };
    let encoding = known.map_or_else(|| guess(bytes), Ok)?;
    match encoding.decode(bytes) {
        (_, _, true) if given.is_some() => Err(format!("it is not in {}, which `encoding` names", encoding.name())),
        (text, _, false) if !text.contains('\0') => Ok((text.into(), known.is_none().then(|| encoding.name()))),
        _ => Err("it is damaged, or is not text; save a spreadsheet as xlsx or CSV, and unpack an archive".into()),
    }
}

fn named(label: &str) -> Result<&'static Encoding, String> {
    let page = label.to_lowercase().replace("cp", "").replace("932", "sjis").replace("936", "gbk").replace(' ', "_");
    [label, &page, &format!("windows-{page}")]
        .iter()
        .find_map(|label| Encoding::for_label_no_replacement(label.as_bytes()))
        .ok_or_else(|| {
            format!("unknown encoding `{}`; give one like utf-8, windows-1250, gbk or shift_jis", excerpt(label))
        })
}

/// By an XML declaration.
fn declared(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(200)]);
    let declaration = start.trim_start().strip_prefix("<?xml")?.split_once("?>")?.0;
    Encoding::for_label(declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?.as_bytes())
}

fn guess(bytes: &[u8]) -> Result<&'static Encoding, String> {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    // From a few names, the rarer Latin pages are guessed wrongly more often than rightly.
    let encoding = match detector.guess(None, Utf8Detection::Deny) {
        rare if [WINDOWS_1254, WINDOWS_1257, WINDOWS_1258, ISO_8859_4, ISO_8859_13].contains(&rare) => WINDOWS_1252,
        central if [WINDOWS_1250, ISO_8859_2].contains(&central) && differ_in_one_letter(bytes, central) => {
            WINDOWS_1252
        }
        likely => likely,
    };
    // A little of Chinese or Japanese passes for UTF-8 by chance. Much that does is UTF-8, with something pasted in.
    let (sound, broken) = bytes.utf8_chunks().fold((0, 0), |(sound, broken), chunk| {
        (sound + chunk.valid().bytes().filter(|byte| !byte.is_ascii()).count(), broken + chunk.invalid().len())
    });
    if sound >= broken * if encoding.is_single_byte() { 1 } else { 2 } {
        let sound = str::from_utf8(bytes).err().map_or(0, |fault| fault.valid_up_to());
        let line = bytes[..sound].split(|&byte| byte == b'\n').count();
        return Err(format!(
            "line {line} is not UTF-8, though other parts are; save the file as UTF-8, or give `encoding`"
        ));
    }
    Ok(encoding)
}

/// One letter, such as ñ or ń, is too little to tell a page from the commonest.
fn differ_in_one_letter(bytes: &[u8], page: &'static Encoding) -> bool {
    let high = Vec::from_iter(BTreeSet::from_iter(bytes.iter().copied().filter(|byte| !byte.is_ascii())));
    let [western, other] = [WINDOWS_1252, page].map(|page| page.decode_without_bom_handling(&high).0);
    let differing: Vec<char> = western.chars().zip(other.chars()).filter(|(a, b)| a != b).map(|pair| pair.0).collect();
    differing.len() <= 1 && differing.iter().all(|letter| letter.is_alphabetic())
}

#[cfg(test)]
mod tests {
    use encoding_rs::{GBK, SHIFT_JIS, WINDOWS_1251};

    use super::*;

    #[test]
    fn code_pages_are_told_from_a_few_names() {
        for (encoding, names) in [
            (WINDOWS_1251, "Москва,Тверь"),
            (WINDOWS_1250, "Łódź,Kraków\nKraków,Gdańsk"),
            (WINDOWS_1250, "Plzeň,Přerov\nPřerov,České Budějovice"),
            (GBK, "北京,上海\n上海,广州"),
            (SHIFT_JIS, "東京,大阪\n大阪,名古屋"),
            (WINDOWS_1252, "São Paulo,Brasília"),
            (WINDOWS_1252, "Zürich,Genève"),
            (WINDOWS_1252, "Tromsø,Bodø"),
            (WINDOWS_1252, "A Coruña,Málaga"),
        ] {
            let text = format!("from,to\n{names}\n");
            let (read, guessed) = decode(&encoding.encode(&text).0, None).unwrap();
            assert_eq!((read, guessed.is_some()), (text, true));
        }
    }

    #[test]
    fn a_named_encoding_is_no_guess() {
        assert_eq!(decode(b"S\xe3o", Some("cp1250")).unwrap(), ("Săo".into(), None));
        assert_eq!(decode(b"<?xml version='1.0' encoding='windows-1251'?>\xff", None).unwrap().1, None);
        assert!(decode(b"S\xe3o", Some("utf-8")).is_err() && decode(b"", Some("morse")).is_err());
    }
}
