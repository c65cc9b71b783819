use vise_render::gsm::{plain_equivalent, septets};

// What Perl's Encode::GSM0338 takes there and back in one septet, and in two.
const ONE: &str = "\n\r !\"#$%&'()*+,-./0123456789:;<=>?@ABCDEFGHIJKLMNOPQRSTUVWXYZ_abcdefghijklmnopqrstuvwxyz¡£¤¥§¿ÄÅÆÇÉÑÖØÜßàäåæèéìñòöøùüΓΔΘΛΞΠΣΦΨΩ";
const TWO: &str = "\x0c[\\]^{|}~€";

#[test]
fn the_table_agrees_with_perls() {
    for character in '\0'..='\u{2fff}' {
        let expected = [ONE, TWO]
            .iter()
            .position(|table| table.contains(character))
            .map(|index| index + 1);
        assert_eq!(septets(character), expected, "{character:?}");
    }
}

#[test]
fn every_plain_equivalent_is_in_the_alphabet() {
    for character in '\0'..='\u{2fff}' {
        let plain = plain_equivalent(character).unwrap_or_default();
        assert!(
            plain.chars().all(|part| septets(part).is_some()),
            "{character:?}"
        );
    }
}
