agent a :*x 3 0 do $self . loop ; end-agent
0 a spawn drop 0 a spawn drop settle cr  \ expect: 1 1 1 2 2 2
