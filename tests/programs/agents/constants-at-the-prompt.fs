agent a const SIZE 3 signal ping end-agent
agent b const SIZE 4 signal ping end-agent  \ expect-report: `SIZE` is now 4, as in `b`; `a.SIZE` is the older value
: size 99 ;
SIZE . a.SIZE . size . a.ping b.ping = . cr  \ expect: 4 3 99 -1
