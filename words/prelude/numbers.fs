\ Radixes, and pictured output: numbers built up as text from their last digit.

\ Read and print numbers in base ten.
: decimal ( -- ) #10 base ! ;

\ Read and print numbers in base sixteen.
: hex ( -- ) #16 base ! ;

(picture-end) (held) !

\ Where the innermost picture ends.
: (hold-end) ( -- addr ) (picture-end) (nest) @ + ;

\ Begin a picture of a number.
: <# ( -- ) (hold-end) (held) ! ;

\ Begin a picture, and keep the one before it as it is until `#>>`.
: <<# ( -- )
  \ Pictures that no `#>>` has ended are given up when they fill the buffer.
  (held) @ (pictures) dup 256 + 2 cells + within if 0 (nest) !  <# then
  (nest) @ if (held) @ else (pictures-end) then  2 cells -
  (held) @ (nest) @ 2 pick 2!  (picture-end) - (nest) !  <# ;

\ Give up the picture that `<<#` began, and go back to the one before it.
: #>> ( -- ) (nest) @ if (hold-end) 2@ (nest) ! (held) ! then ;

\ Put a character in front of the picture.
: hold ( char -- )
  (held) @ (nest) @ - (picture) = if -17 throw then
  -1 (held) +!  (held) @ c! ;

\ Put a string in front of the picture.
: holds ( addr u -- ) begin dup while 1- 2dup + c@ hold repeat 2drop ;

: (digit) ( n -- char ) dup 9 > if 7 + then [char] 0 + ;

\ Move the last digit of a number to the front of the picture.
: # ( ud -- ud' ) 0 base @ um/mod >r  base @ um/mod swap (digit) hold  r> ;

\ Move all the remaining digits to the picture, and at least one.
: #s ( ud -- 0 0 ) begin # 2dup or 0= until ;

\ Put a minus in front of the picture if n is negative.
: sign ( n -- ) 0< if [char] - hold then ;

\ End the picture, and give its text.
: #> ( ud -- addr u ) 2drop (held) @ (hold-end) over - ;


: (dec.r) ( n width -- ) base @ -rot decimal .r base ! ;
