\ Atoms are symbols, so Eel and Forth share tuples.
symbol job  symbol result
job 6 2 out
%eel
worker :- in(job(N)), Square is N * N, out(result(N, Square)), worker.
:- sync(init, (worker, worker)).
%forth
result 6 0b110 3 in . cr          \ expect: 36
job 7 2 out  settle  .tuples      \ expect: (result, 7, 49)
%eel
:- out([1, a, b]), out([1, c, c]), mark(brief, 5).
?- rd([1, X, X]), rdp(brief), sleep(6), \+ rdp(brief).
% expect: X = c.
?- tuple([Key, _, _]).
% expect: Key = result.
% expect: Key = 1.
% expect: Key = 1.
?- rm([1, _, _]), inp([1, _, _]).
% expect: false.
