agent a
  :fact ( n -- n! ) dup 1 > if dup 1- recurse * then ;
  :name ( n -- ) case 1 of ." one " endof 2 of ." two " endof ." many " endcase ;
  :risky 1 abort" no" ;
  :*x 5 fact .  1 name 3 name  0 9 do i . i 6 = if leave then -3 +loop
    3 begin dup while 1- repeat .  ['] risky catch .  2 3 ['] + execute . cr ;
end-agent
0 a spawn drop settle  \ expect: 120 one many 9 6 0 -2 5
