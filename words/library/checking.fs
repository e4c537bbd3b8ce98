\ The words of a lesson's check. A check ends at its first complaint.

\ End the check. The last line printed is the reason that the learner sees.
: refuse ( -- ) cr bye ;

\ Refuse with the text, unless the flag is true.
: expect" ( flag "text" -- ) [char] " parse  rot if 2drop else cr type refuse then ;

\ Let the agents work for a tenth of a second. Unlike `settle`, this always ends.
: a-while ( -- ) 100000 ticks ;

\ `T{ 3 cube -> 27 }T` refuses unless the code before the arrow leaves the cells after it.

16 constant most-results
create results  most-results cells allot
variable #results
2variable example

: parse-point ( -- addr ) source drop >in @ + ;
: .cell ( n -- ) space 0 .r ;

: T{ ( ... -- ) clear  parse-point 0 example 2! ;

: -> ( ... -- )
  example 2@ drop  parse-point over -  s" -> " nip -  -trailing example 2!
  depth most-results min #results !
  #results @ 0 ?do results i cells + ! loop  clear ;

: result ( n -- x ) cells results + @ ;

: results-match? ( ... -- ... flag )
  depth #results @ <> if false exit then
  #results @ 0 ?do i pick i result <> if false unloop exit then loop  true ;

: .expected ( ... -- ... )
  depth 0= if ."  nothing" then
  depth 0 ?do depth i - 1- pick .cell loop ;

: .results ( -- )
  #results @ 0= if ."  nothing" then
  #results @ 0 ?do #results @ i - 1- result .cell loop ;

: }T ( ... -- )
  results-match? if clear exit then
  cr ." `" example 2@ type ." ` should leave" .expected ." , but leaves" .results ." ." refuse ;
