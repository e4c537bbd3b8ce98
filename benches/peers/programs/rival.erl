%% Erlang's side of the benchmarks. Each prints 0 when it is done.
-module(rival).
-export([main/1, hop/3]).

main([Work, Count]) ->
    run(Work, list_to_integer(Count)),
    io:format("0~n"),
    case Work of
        "sleepers" -> io:get_line("");
        _ -> ok
    end,
    halt().

run("messages", N) -> ask(spawn(fun answer/0), N);
run("spawns", N) -> found(N);
run("hops " ++ Hops, N) ->
    [spawn(rival, hop, [self(), 'far@127.0.0.1', list_to_integer(Hops)]) || _ <- lists:seq(1, N)],
    [receive done -> ok end || _ <- lists:seq(1, N)];
run("sleepers", N) -> sleepers(N).

ask(_, 0) -> ok;
ask(Server, N) ->
    Server ! {self(), N},
    receive M -> ask(Server, M - 1) end.

answer() -> receive {Client, N} -> Client ! N, answer() end.

found(0) -> ok;
found(N) ->
    Parent = self(),
    spawn(fun() -> Parent ! done end),
    receive done -> found(N - 1) end.

sleepers(0) -> ok;
sleepers(N) ->
    spawn(fun() -> receive wake -> ok end end),
    sleepers(N - 1).

%% A process cannot move, so it starts its successor on the other node and ends.
hop(Home, _, 0) -> Home ! done;
hop(Home, There, Left) -> spawn(There, rival, hop, [Home, node(), Left - 1]).
