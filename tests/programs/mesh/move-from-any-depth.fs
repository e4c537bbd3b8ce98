agent a
  var n integer
  :hop 9 >r 1 0 move r> n +! ;
  :*x 100 3 0 do hop i + loop . n ? position swap . . cr ;
end-agent
4 1 mesh  0 a spawn settle  \ expect: 103 27 3 0
where swap . . migrations . cr  \ expect: 3 0 3
