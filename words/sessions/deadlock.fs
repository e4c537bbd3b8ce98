\ Five diners who each hold one chopstick, and wait for ever for a second

symbol STICK
const SEATS 5

agent diner
  par seat integer
  var meals integer

  :left ( -- n ) seat @ ;
  :right ( -- n ) seat @ 1+ SEATS mod ;
  :take ( n -- ) STICK swap 0b11 2 in ;
  :return ( n -- ) STICK swap 2 out ;

  :*think 1 40 random ms ;
  :*reach left take  20 ms  right take ;
  :*eat 1 meals +!  5 ms  left return  right return ;

  :%day
    |think 1 ?reach .
    |reach 1 ?eat .
    |eat meals @ 20 < ?think . ;
  day
end-agent

: lay-table ( -- ) SEATS 0 do STICK i 2 out  i 1 diner spawn drop loop ;
lay-table settle

: about ( -- )
  ." Every diner holds one chopstick and waits for another: see `ps` and `1 why`." cr
  ." Send one home and put its chopstick back, and the others can never be stuck:" cr
  ."   5 kill  STICK 4 2 out" cr ;

save-session sessions/deadlock.ron
