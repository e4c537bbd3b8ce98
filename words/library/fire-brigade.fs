\ A fire brigade in five notations. They know nothing of one another, and meet in these
\ tuples at the station, node 0,0:

symbol SMOKE      \ (SMOKE, fire)          this fire burns, but nobody knows where
symbol SEARCH     \ (SEARCH)               gauge to supervisor: there are such fires
symbol BACK       \ (BACK, pid)            explorer to supervisor: I am home
symbol FOUND      \ (FOUND)                explorer to gauge: one more has been found
symbol SIGHTED    \ (SIGHTED, x, y, size)  explorer to planner: and it is there
symbol READY      \ (READY, water)         truck to planner: my tank is full
symbol LEG        \ (LEG, x, y, water)     planner to truck: go there, and spray so much
symbol ROUTE      \ (ROUTE, legs)          planner to truck: that is all
symbol DOUSED     \ (DOUSED, water)        truck to gauge: one more is out

\ And in the forest:

symbol FIRE       \ (FIRE, fire, size)
symbol FLAG       \ (FLAG)                 an explorer has lately seen this fire

const ROWS 6
const COLUMNS 10

variable fires

\ Start a fire on a random node, unless one burns there.
: lightning ( -- )
  position  1 COLUMNS 1- random  0 ROWS 1- random  visit
  FIRE 0b100 3 ?exist 0= if
    1 fires +!  FIRE fires @ 1 5 random 3 out  0 0 visit  SMOKE fires @ 2 out
  then visit ;

\ Let lightning strike n times.
: storm ( n -- ) 0 ?do lightning loop ;

\ ---- Forth: an explorer walks along one row, and turns back at the first new fire.

agent explorer
  par row integer
  var fire integer  var x integer  var y integer  var size integer

  :hop ( dx dy -- ) 200 ms  2dup ?link if move else 2drop then ;
  :in-row? ( -- flag ) position nip row @ = ;
  :way-on? ( -- flag ) in-row? if 1 0 else 0 1 then ?link ;
  :home? ( -- flag ) position or not ;
  :new-fire? ( -- flag ) FIRE 0b100 3 ?exist  FLAG 0b1 1 ?exist not  and ;

  :*explore in-row? if 1 0 else 0 1 then hop ;
  :*note FLAG 1 20000 mark  FIRE 0b100 3 rd fire ! size !  position y ! x ! ;
  :*return position drop if -1 0 else 0 -1 then hop ;
  :*report
    SMOKE fire @ 0b11 2 ?exist if
      SMOKE fire @ 0b11 2 in  FOUND 1 out  SIGHTED x @ y @ size @ 4 out
    then
    BACK self @ 2 out  self kill ;

  \ One time in six, a fire cuts the explorer off.
  :*perish self kill ;

  :%sortie
    |explore new-fire? 1 6 random 1 = and ?perish  new-fire? ?note  way-on? ?explore  1 ?return .
    |note 1 ?return .
    |return home? ?report  1 ?return .
    |report .
    |perish . ;
end-agent

%scriptic
\ ---- Scriptic: the supervisor keeps three explorers out, and misses one that stays away.

int sorties

sortie = int pid:
  {. SEARCH 0b1 1 rd  sorties @ ROWS mod 1 explorer spawn pid !  1 sorties +! .};
  ( {. BACK pid @ 0b11 2 in .}
  + {. 7000 ms ." explorer " pid ? ." is missing" cr .} )

patrol = sortie; ...

supervisor = patrol & patrol & patrol

start supervisor

%forth
constant supervisor

%eel
% ---- Eel: the planner finds the round trip that puts out the most for its length.

planner :-
    in('READY'(Water)),
    rd('SIGHTED'(_, _, _)), !,
    findall(fire(X, Y, Size), tuple('SIGHTED'(X, Y, Size)), Fires),
    best_trip(Fires, Water, Trip),
    forall(member(fire(X, Y, Size), Trip), inp('SIGHTED'(X, Y, Size))),
    findall((X, Y), member(fire(X, Y, _), Trip), Places),
    legs(0-0, Trip, Legs),
    length(Legs, Count),
    format("~d legs, by way of ~w~n", [Count, Places]),
    reverse(Legs, LastFirst),
    maplist(out, LastFirst),
    out('ROUTE'(Count)),
    planner.

best_trip(Fires, Water, Best) :-
    findall(Cost-Trip, (trip(Fires, Water, 3, Trip), Trip \= [], cost(Trip, Cost)), Trips),
    keysort(Trips, [_-Best|_]).

trip(_, _, _, []).
trip(Fires, Water, Stops, [fire(X, Y, Size)|Trip]) :-
    Stops > 0,
    select(fire(X, Y, Size), Fires, Others),
    Size =< Water,
    Left is Water - Size, Fewer is Stops - 1,
    trip(Others, Left, Fewer, Trip).

cost(Trip, Cost) :- way(Trip, 0-0, Way), length(Trip, Stops), Cost is Way / Stops.

way([], X-Y, Way) :- Way is X + Y.
way([fire(X, Y, _)|Trip], X0-Y0, Way) :- way(Trip, X-Y, Rest), Way is abs(X - X0) + abs(Y - Y0) + Rest.

legs(0-0, [], []) :- !.
legs(From, [], ['LEG'(X, Y, 0)|Legs]) :- towards(From, 0-0, X-Y), legs(X-Y, [], Legs).
legs(X-Y, [fire(X, Y, Size)|Trip], ['LEG'(X, Y, Size)|Legs]) :- !, legs(X-Y, Trip, Legs).
legs(From, [fire(X1, Y1, Size)|Trip], ['LEG'(X, Y, 0)|Legs]) :-
    towards(From, X1-Y1, X-Y), legs(X-Y, [fire(X1, Y1, Size)|Trip], Legs).

towards(X-Y0, X-Y1, X-Y) :- !, Y is Y0 + sign(Y1 - Y0).
towards(X0-Y, X1-_, X-Y) :- X is X0 + sign(X1 - X0).

:- event(id(_, p(main, init)), (planner, planner)).

%pios
\ ---- PIOS: the fire truck is a tool box, and takes its driver along wherever it goes.

toolbox truck at 0,0
  const TANK 10.64
  stack hosed                \ the water spent on each fire of this trip
  stack fires 0

  tool spray ( water.64 -- )
    hosed Put.64  fires Get 1 add fires Put
  more:
    400 Sleep
    'FIRE  'FIRE 0b100 3 In  Swap.64 1.64 sub.64
    Dup.64 not.64 @out ?Goto
    3 Out  @more Goto
  out:
    Pop.64 Pop.64 Pop.64
  end-tool

  tool drive ( water.64 y x -- )
  again:
    150 Sleep  Over Over Swap Migrate not @again ?Goto
    Pop Pop
    Dup.64 not.64 @dry ?Goto  @spray Goto
  dry:
    Pop.64
  end-tool

  tool driver
  fill:
    'READY TANK 2 Out
    'ROUTE 0b10 2 In Pop.64  0
  load:                      \ each leg as ( water.64 y x 1 ), above a 0
    'LEG 0b1000 4 TryIn not @go ?Goto
    64.to.16 ReadP Put  64.to.16 ReadP Get  1 @load Goto
  go:
    not @report ?Goto  @drive Call  @go Goto
  report:
    fires Get Dup not @filled ?Goto  1 sub fires Put
    'DOUSED hosed Get.64 2 Out  @report Goto
  filled:
    fires Put  @fill Goto
  end-tool

  start driver
end-toolbox

%am
// ---- ADM: the gauge knows how things stand, and says when to search.

model gauge
reset

entity station() {
  definition
    hidden = count(SMOKE, ?),
    fires = hidden + count(FOUND),
    waiting = count(SIGHTED, ?, ?, ?),
    doused = count(DOUSED, ?),
    water = sum(DOUSED, ?),
    searching = count(SEARCH) > 0
  action
    hidden > 0 && !searching print("smoke! Fires to find: ", hidden) -> out tuple(SEARCH),
    hidden == 0 && searching print("every fire is found") -> rm tuple(SEARCH),
    fires > 0 && doused == fires print("all clear. Fires: ", fires, ", water: ", water) ->
      rm tuple(FOUND); rm tuple(DOUSED, ?)
}

station()
run

%forth
