\ A small table finds its rows also among the last of many definitions.
create text 20000 allot  variable used
: add ( addr u -- ) tuck text used @ + swap move used +! ;
: class
  s" agent big " add
  500 0 do s" var v" add i 0 <# #s #> add s"  integer " add loop
  s" :*a 1 . ; :*b 2 . ; :*c 3 . cr ; :%t |b 1 ?a . |c . |a 1 ?c . ; end-agent" add ;
class text used @ evaluate
0 big spawn drop settle  \ expect: 2 1 3
