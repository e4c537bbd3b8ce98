//! What the screen shows beyond the views of the words.
