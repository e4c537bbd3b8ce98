agent a :*x now 1 0 move now swap - . -1 0 move ; end-agent
2 1 mesh  0 a spawn drop settle  500 link-delay  0 a spawn drop settle cr  \ expect: 24 504
