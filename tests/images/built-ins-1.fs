\ Release 0.1.0 made built-ins-1.ron from this. It keeps whatever numbers the built-in words
\ give out, in every place where a program can keep one.

symbol KEPT
pad constant scratch      s" in the pad" scratch swap move
bl word parsed constant counted
1234 0 <# #s #> 2constant pictured
newline 2constant line-end
: ends-line [ newline ] 2literal type ;
: in-pad [ pad 3 + ] literal 3 type ;
scr constant listed       7 listed !
warnings constant quiet
create odd 1 c, ' negate , pad ,
KEPT ' abs pad 3 out

vocabulary first-own
wordlist constant second-own
second-own set-current  : hidden 42 ;  forth-wordlist set-current
also editor get-order drop constant editors 2drop previous
marker forget-the-rest

\ What the compiling words leave in a definition.
defer action  5 value level  1 2 2value pair  1e fvalue ratio
: box create , does> @ ;  9 box nine
: compiled {: a b | c :}
  a b + to c  c .
  3 0 ?do i . loop  6 0 do i . 3 +loop
  b case 2 of ." two " endof endcase
  [: 8 . ;] is action  action-of action execute
  c" counted " count type  s\" a\tb " type
  6 to level  1 +to level  level .  3 4 to pair  pair . .  2.5e to ratio  ratio f.
  [: true abort" no" ;] catch .  nine . ;
: postponing postpone dup postpone if postpone then ; immediate

align create tokens  :noname 729 1 do 3 44 lshift i or , loop ; execute
save-session built-ins-1.ron
