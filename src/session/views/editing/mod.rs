//! What a line editor asks of a session: what the words of a line are, how one
//! could go on, and where the prompt stands.

mod advice;
mod reading;
mod situation;

pub use advice::Offer;
pub use reading::Ink;
pub use situation::Situation;

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::Offer;
    use crate::{Options, Session, State};

    const PIECES: &str = ": ; :* :$ :: agent end-agent var enum ( ) \\ .\" \" .( include demo see \
        ref( | ? {: :} [ ] dup 12 é € \u{a0} \n \n";

    fn text() -> impl Strategy<Value = String> {
        let piece = prop::sample::select(PIECES.split(' ').collect::<Vec<_>>());
        let spaced = (piece, prop::sample::select(&["", " ", " "][..]));
        prop::collection::vec(spaced, 0..10)
            .prop_map(|pieces| pieces.into_iter().flat_map(<[&str; 2]>::from).collect())
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::with_cases(500)
        })]

        /// Front ends cut the line at these places without looking.
        #[test]
        fn places_lie_in_the_line_and_in_order(earlier in text(), line in text()) {
            let mut session = Session::new(&Options::default()).unwrap();
            session.go_live();
            session.type_in(&format!("{earlier}\n"));
            while session.advance() == State::Busy {}

            let mut done = 0;
            for (piece, _) in session.highlight(&line, None) {
                prop_assert!(done <= piece.start && line.get(piece.clone()).is_some());
                done = piece.end;
            }
            let (Offer::Names { start, .. } | Offer::File { start }) = session.offer(&line);
            prop_assert!(line.is_char_boundary(start));
            if let Some(about) = session.last_word(&line) {
                prop_assert!(line.to_lowercase().contains(&about.name.to_lowercase()));
            }
        }
    }
}
