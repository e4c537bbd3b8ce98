//! What a line editor asks of a prompt: what the words of a line are, how one
//! could go on, and where the prompt stands.

mod completion;
mod scanner;
mod situation;

pub use completion::{Candidates, candidates, last_word};
pub use scanner::{SyntaxKind, highlight};
pub use situation::{Situation, situation, stack_in_short};

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use basement_vm::node::Settings;
    use basement_vm::platform::Sandbox;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::Candidates;
    use crate::{Prompt, Runtime, Shell, State};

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
            let shell = &mut Shell {
                runtime: &mut Runtime::new(Settings::default(), (1, 1), 1).unwrap(),
                prompt: &mut Prompt::new(Arc::new(Sandbox(None)), "(input)"),
            };
            shell.prompt.is_live = true;
            shell.type_in(&format!("{earlier}\n"));
            while shell.advance() == State::Busy {}

            let mut done = 0;
            for (piece, _) in super::highlight(shell, &line, None) {
                prop_assert!(done <= piece.start && line.get(piece.clone()).is_some());
                done = piece.end;
            }
            let (Candidates::Names { start, .. } | Candidates::File { start }) = super::candidates(shell, &line);
            prop_assert!(line.is_char_boundary(start));
            if let Some(about) = super::last_word(shell, &line) {
                prop_assert!(line.to_lowercase().contains(&about.name.to_lowercase()));
            }
        }
    }
}
