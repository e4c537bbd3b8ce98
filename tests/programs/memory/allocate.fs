100 allocate . constant a  100 allocate . constant b cr  \ expect: 0 0
s" kept" a swap move  77 b !
a 5000 resize . constant c  c 4 type space  b ?  c a = . cr  \ expect: 0 kept 77 0
50 allocate throw a = . cr  \ expect: -1
b free .  b free .  c 8 + free .  0 free . cr  \ expect: 0 -60 -60 0
-1 allocate . drop  c -1 resize . c = .  c 4 type cr  \ expect: -59 -61 -1 kept
