\ Words, data, tokens of built-in words, the base and the stack are all in the image.
: box create , does> @ ;  21 box half
variable count  3 count !  defer double  ' 2* is double
create tools ' dup , ' + ,
marker undo  : later 1 ;
s" in the pad" pad swap move
' negate 255 hex

save-session kept.ron
decimal 2drop  0 count !  undo  pad 10 erase  : only-now ;
load-session kept.ron

. decimal  5 swap execute . cr                     \ expect: FF -5
half double .  count ?  later . cr                 \ expect: 42 3 1
4 tools @ execute tools cell+ @ execute . cr       \ expect: 8
pad 10 type cr                                     \ expect: in the pad
undo  bl word later find nip . cr                  \ expect: 0
only-now                                           \ expect-error: unknown word `only-now`
