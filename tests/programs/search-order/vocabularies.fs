: size 1 ;
vocabulary shapes  also shapes definitions  : size 2 ;
size .  order cr  \ expect: 2 shapes forth forth  (new words go into shapes)
previous definitions  size . cr  \ expect: 1
wordlist constant hidden  hidden set-current  : size 3 ;  definitions
size .  s" size" hidden search-wordlist . execute .  s" dup" hidden search-wordlist . cr  \ expect: 1 -1 3 0
marker undo  hidden >order definitions  size .  undo  size .  get-current forth-wordlist = . cr  \ expect: 3 1 -1
: underflow 0 set-order previous ;  : try ['] underflow catch only ;  try . cr  \ expect: -50
