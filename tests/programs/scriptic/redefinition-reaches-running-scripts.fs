%scriptic
word = { duration=10: ." old " }
start while (pass 4 <); word
%forth
drop 15 ms
%scriptic
word = { duration=10: ." new " }
%forth
settle cr    \ expect: old old new new
