s" abc" s" abd" compare .  s" abc" s" ab" compare .  s" " s" " compare . cr  \ expect: -1 1 0
s" é" s" z" compare . cr  \ expect: 1
s" one two one" s" two" search . type cr  \ expect: -1 two one
s" one" s" ones" search . type cr  \ expect: 0 one
s" one" s" " search . type cr  \ expect: -1 one
s" text   " -trailing 1 /string type ." |" cr  \ expect: ext|
