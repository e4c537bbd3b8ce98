: two-ways  [: 1 ;] [: 2 ;] ;
' two-ways 2 inner-xt execute . cr   \ expect: 2
' two-ways 3 inner-xt                \ expect-error: the code of `two-ways` has no execution token number 3
