symbol TEA  symbol COFFEE
%scriptic
order = {. TEA 0b10 2 in ." tea " . .} + {. COFFEE 0b10 2 in ." coffee " . .} + {. 50 ms ." none" .}
start order; { cr }; ..
%forth
drop 10 ms  TEA 1 2 out  10 ms     \ expect: tea 1
COFFEE 2 2 out  10 ms              \ expect: coffee 2
50 ms                              \ expect: none
