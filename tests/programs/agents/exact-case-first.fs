agent a
  enum KEYS H MARK ;  var h integer
  :*x 5 h !  MARK H 2 9 mark  h @ . H . Twice . cr ;
  :twice h @ 2 * ;
end-agent
0 a spawn drop 100 ticks  \ expect: 5 0 10
.tuples                   \ expect: (MARK, 0)
