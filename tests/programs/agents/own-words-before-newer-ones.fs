\ A program's own `travel` and `?host` come before the built-in ones, at the prompt and in a class.

: travel ( n -- n' ) 1+ ;
7 constant this-host

agent pilgrim
  :?HOST 3 ;
  :*go 1 travel .  this-host .  ?host . ;
end-agent

0 pilgrim spawn constant p  settle cr   \ expect: 2 7 3
variable trips  : travel 1 trips +! ;
p attach  travel  detach  trips ? cr    \ expect: 1
