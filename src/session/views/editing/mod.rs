//! What a line editor asks of a session.
