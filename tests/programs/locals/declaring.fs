: order3 {: a b c | sum -- :} a b + c + to sum  c . b . a . sum . ;
1 2 3 order3 cr  \ expect: 3 2 1 6
: old locals| top below | top . below . ;  1 2 old cr  \ expect: 2 1
: typed { d: total f: rate n -- } total d. rate f. n .  2e to rate  3. to total  rate f. total d. ;
5. 0.5e 7 typed cr  \ expect: 5 0.5 7 2. 3
: spread { a  \ the first
           b  ( the second )
           -- a-b }  a b - ;
9 4 spread . cr  \ expect: 5
: hides { dup } dup dup * 1 +to dup dup + ;  3 hides .  1 dup . . cr  \ expect: 13 1 1
