\ A timer fires once; setting it again replaces it, and 0 removes it.
agent a
  :*x early 2 timer  late 3 timer  late 5 timer  never 1 timer  never 0 timer ;
  :$early drop ." early " now 1000 / . ; :$late drop ." late " now 1000 / . cr ; :$never . ;
end-agent
0 a spawn drop settle  \ expect: early 2 late 5
