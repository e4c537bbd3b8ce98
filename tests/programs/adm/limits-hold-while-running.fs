\ A limit that is set while a model runs in the background holds at once.
%am
-s  set pause = 1
entity ticker() { definition n = 0  action true -> n = |n + 1| }
ticker() run
set stopTime = 5
%forth
20000 ticks
%am
print(n)  // expect: 5
set stopTime = -1  run  set iterations = 3
%forth
20000 ticks
%am
print(n)  // expect: 8
