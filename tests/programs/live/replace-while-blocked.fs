\ The old activity finishes, and its calls reach the new words.
agent a
  :say ." old " . ;
  :wait 1 0b10 2 in ;
  :*x ." [" wait say ." ]" cr ;
  :%t |x 1 ?x . ; t
end-agent
0 a spawn settle attach
var extra integer  100 extra !
:say ." new " extra @ + . ;
:*x ." <" wait say ." >" cr 2 0b1 1 in ;
1 1 2 out  1 2 2 out settle
\ expect: [new 101 ]
\ expect: <new 102 >
