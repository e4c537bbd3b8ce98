\ Strings, as an address and a length. These need no memory of the prompt's,
\ so agents can use them too.

\ Leave out the first n characters of a string.
: /string ( addr u n -- addr' u' ) tuck - >r + r> ;

\ Set u bytes to spaces.
: blank ( addr u -- ) bl fill ;

\ Leave out the spaces at the end of a string.
: -trailing ( addr u -- addr u' )
  begin dup while  2dup + 1- c@ bl = while  1- repeat then ;

\ Copy u bytes one by one, from the lowest address up.
: cmove ( from to u -- )
  over 3 pick - over u< 0= if move exit then
  bounds ?do count i c! loop drop ;

\ Copy u bytes one by one, from the highest address down.
: cmove> ( from to u -- )
  2 pick 2 pick - over u< 0= if move exit then
  begin dup while  1- >r  over r@ + c@  over r@ + c!  r> repeat drop 2drop ;

\ -1, 0 or 1, as n is negative, zero or positive.
: sgn ( n -- -1|0|1 ) dup 0< swap 0> - ;

\ -1, 0 or 1, as the first string sorts before, with or after the second.
: compare ( addr1 u1 addr2 u2 -- n )
  rot 2dup swap - >r min bounds ?do
    count i c@ - ?dup if nip sgn unloop rdrop exit then
  loop drop r> sgn ;

\ Are two strings the same?
: str= ( addr1 u1 addr2 u2 -- flag ) 2 pick over = if compare 0= else 2drop 2drop false then ;

\ Does the first string sort before the second?
: str< ( addr1 u1 addr2 u2 -- flag ) compare 0< ;

\ Does the first string begin with the second?
: string-prefix? ( addr1 u1 addr2 u2 -- flag ) tuck 2>r min 2r> str= ;

\ Find the second string in the first, and give the rest from there.
: search ( addr1 u1 addr2 u2 -- addr3 u3 flag )
  2>r 2dup begin dup r@ >= while
    2dup 2r@ string-prefix? if 2nip 2rdrop true exit then  1 /string
  repeat 2drop 2rdrop false ;

\ The rest of a string from the first char in it.
: scan ( addr u char -- addr' u' )
  >r begin dup while  over c@ r@ <> while  1 /string repeat then rdrop ;

\ The rest of a string after the chars that it begins with.
: skip ( addr u char -- addr' u' )
  >r begin dup while  over c@ r@ = while  1 /string repeat then rdrop ;

\ Store a string as a counted string.
: place ( addr u c-addr -- )
  over 255 u> if -18 throw then  2dup 2>r char+ swap move 2r> c! ;

\ Append a string to a counted string.
: +place ( addr u c-addr -- )
  2dup c@ + dup 255 u> if -18 throw then  over 2>r count + swap move 2r> c! ;

\ The capital of an ASCII letter; any other character stays.
: toupper ( char -- char' ) dup 'a' '{' within 32 and - ;

: (same-name?) ( addr1 u1 addr2 u2 -- flag )
  rot over <> if drop 2drop false exit then
  bounds ?do
    count toupper i c@ toupper <> if drop false unloop exit then
  loop drop true ;
