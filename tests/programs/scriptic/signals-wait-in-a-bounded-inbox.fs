signal PING
: pings ( pid n -- ) 0 do i PING 2 pick raise loop drop ;
%scriptic
int count
start {. 50 ms .}; ({... PING signalled drop 1 count +! ...} / {. 500 ms count @ . cr .})
%forth
1030 pings settle    \ expect: 1024
