\ All the variables and buffers of the built-in words.
\
\ Programs keep their addresses in images, so none may ever move. A new one goes at the end
\ of this file, and so does one that has to grow.

\ A scratch buffer of 4096 bytes.
create pad ( -- addr ) 4096 allot

create (parsed) 257 allot           \ what `word` has parsed
create (picture) 256 allot          \ a number's text, which grows downwards
here constant (picture-end)
create (held) 8 allot               \ where that text begins
create (byte) 8 allot               \ what `emit-file` writes

\ The cell that holds the number of the block that was listed last.
create scr ( -- addr ) 8 allot

\ A switch that programs turn off. Redefining a word gives no warning in any case.
create warnings ( -- addr ) 8 allot

create (newline) 8 allot  10 (newline) c!


create (pictures) 4096 allot        \ the pictures of `<<#`, each below the one around it
here constant (pictures-end)
create (nest) 8 allot               \ how far the innermost picture lies from `(picture)`
