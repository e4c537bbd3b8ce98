agent a symbol K :*x K 0b10 2 in drop ; end-agent
agent b :*x ring 5 timer ; :$ring drop ; end-agent
agent c :*x ; end-agent
0 a spawn drop 0 b spawn drop 0 c spawn drop 100 ticks  0 a spawn drop  ps
\ expect: ID  PAR  CLASS  STATE    NODE  POS  VM  CF:IP   ACTIVITY  AWAIT
\ expect: 1   0    a      blocked  0,0   0,0  0   1:0026  x         in (K, ?)
\ expect: 2   0    b      waiting  0,0   0,0  1   -       x         ring at 5009
\ expect: 3   0    c      stuck    0,0   0,0  2   -       x         a signal
\ expect: 4   0    a      ready    0,0   0,0  3   1:0014  (boot)
