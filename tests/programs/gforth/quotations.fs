: twice { xt } xt execute xt execute ;
: demo { n } n [: { x } x x * ;] twice n ;
3 demo . . cr  \ expect: 3 81
