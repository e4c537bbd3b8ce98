agent a
  :greet {*1 ." hello " } {2 ." world " } ;
  :*x greet  ref(greet) 2 1 0 blmod greet  ref(greet) 1 0 0 blmod greet cr ;
end-agent
0 a spawn drop settle  \ expect: hello hello world world
