signal PEER
%scriptic
watcher = int peer: {. PEER signalled peer ! .}; {. peer @ stopped . ." gone" cr .}
start watcher
start watcher
%forth
constant one  constant other
one PEER other raise  other PEER one raise  settle
." at rest" cr       \ expect: at rest
one kill settle      \ expect: 0 gone
