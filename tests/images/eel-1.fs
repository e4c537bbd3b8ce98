\ How eel-1.ron was made: Eel processes, frozen at different steps inside the prelude.

symbol go
%eel
n(1). n(2). n(3).
pair --> [a], [b].

g(X) :- atom_codes(X, "ab").
g(X) :- sub_atom(abc, _, 2, _, X).
g(X) :- atom_concat(X, _, ab).
g(X) :- phrase(([b] ; [a] ; pair), [a, b], X).
g(X) :- list_to_set([a, b, a, c], X).
g(X) :- subtract([a, b, c], [b], X).
g(X) :- bagof(V, member(V-_, [1-a]), X).
g(X) :- current_predicate(n/X).
g(X) :- retractall(n(1)), retract(n(X)).
g(X) :- atom_length(abc, X).

w(N) :- findall((X :- Goal), clause(g(X), Goal), All), nth1(N, All, (Y :- Body)), !, w(N, Y, Body).
w(N, X, Goal) :- rd(go), findall(X, Goal, Xs), format('~w ~q~n', [N, Xs]).

:- forall(between(1, 10, N), (atom_concat(w, N, Name), sync(init, (Name, w(N))))).
%forth
: steps ( pid n -- )  0 do dup step loop drop ;
: hold-all  12 2 do i freeze loop ;
: thaw-all  12 2 do i thaw settle loop ;

settle  hold-all  go 1 out
2 6 steps   3 22 steps  4 12 steps  5 12 steps  6 14 steps
7 9 steps   8 20 steps  9 5 steps   10 7 steps  11 6 steps
save-session eel-1.ron
