\ Strings that are made while interpreting last.
s" first" 2constant kept
: churn 100 0 do s\" s\q other\q 2drop" evaluate loop ;  churn kept type cr  \ expect: first
s"   a,b" bl skip ',' scan type cr  \ expect: ,b
s" ab" pad place  s" cd" pad +place  pad count type cr  \ expect: abcd
s" -12" s>number? . d.  s" 1x" s>number? . 2drop  'a . cr  \ expect: -1 -12 0 97
233 xemit $20AC xemit $1F600 xemit cr  \ expect: é€😀
255 hex. hex 10 dec. decimal cr  \ expect: $FF 16
