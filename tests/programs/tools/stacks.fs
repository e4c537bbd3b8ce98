: aside 3 n>r 0 . nr> ;  7 8 9 aside .s clear cr  \ expect: 0 <4> 7 8 9 3
: ?again 0 cs-pick postpone until ; immediate
: odd-ones 0 begin 1+ dup 1 and ?again dup . dup 4 > until drop ;  odd-ones cr  \ expect: 1 3 5
: as-long-as postpone if 1 cs-roll ; immediate
: countdown begin dup as-long-as dup . 1- repeat drop ;  3 countdown cr  \ expect: 3 2 1
