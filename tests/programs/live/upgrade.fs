\ Variables are kept by name, and an agent finishes its activity first.
agent a
  var n integer  var gone integer
  :*x 1 0b1 1 in  1 n +!  ." old " n ? cr ;
  :%t |x 1 ?x . ; t
end-agent
0 a spawn drop  1 1 out settle  \ expect: old 1
agent a
  var fresh integer  var n integer
  :*other ;
  :*x 1 0b1 1 in  1 n +!  ." new " n ? fresh ? cr ;
  :%t |x 1 ?x . ; t
end-agent
1 1 out settle              \ expect: old 2
a upgrade  1 1 out settle   \ expect: old 3
1 1 out settle              \ expect: new 4 0
