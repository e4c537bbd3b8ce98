\ Radixes, and pictured output: numbers built up as text from their last digit.

\ Read and print numbers in base ten.
: decimal ( -- ) #10 base ! ;

\ Read and print numbers in base sixteen.
: hex ( -- ) #16 base ! ;

(picture-end) (held) !

\ Begin a picture of a number.
: <# ( -- ) (picture-end) (held) ! ;

\ Put a character in front of the picture.
: hold ( char -- )
  (held) @ (picture) = if -17 throw then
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
: #> ( ud -- addr u ) 2drop (held) @ (picture-end) over - ;


: (dec.r) ( n width -- ) base @ -rot decimal .r base ! ;
