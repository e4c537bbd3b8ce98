symbol TEA  symbol COFFEE
TEA 1 2 out  COFFEE 2 2 out
%scriptic
run {. TEA 0b10 2 in . cr .} + {. COFFEE 0b10 2 in . cr .}     \ expect: 2
%forth
.tuples            \ expect: (TEA, 1)
COFFEE 3 2 out
%scriptic
run {. TEA 0b10 2 in . cr .} || {. COFFEE 0b10 2 in . cr .}    \ expect: 3
%forth
.tuples            \ expect: (TEA, 1)
