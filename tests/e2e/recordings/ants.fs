\ Ants cross a meadow, and weigh the crumbs on each patch. One strip has none.
symbol CRUMBS

agent ant
  var load integer
  :crumbs ( -- n ) CRUMBS 0b10 2 rd ;
  :sideways ( -- dy ) -1 1 random  0 over ?link 0= if drop 0 then ;
  :*rest  150 450 random ms ;
  :*weigh 60 crumbs / load +! ;
  :*walk  0 sideways move  1 0 move ;
  :*arrive self kill ;
  :%forage
    |rest 1 ?weigh .
    |weigh 1 0 ?link ?walk  1 ?arrive .
    |walk 1 ?rest .
    |arrive . ;
  forage
end-agent

14 6 mesh  create ants 24 cells allot
: sow  14 0 do 6 0 do j i visit  CRUMBS j 7 = if 0 else 1 5 random then 2 out loop loop ;
: hatch  24 0 do 0 i 6 mod visit  0 ant spawn ants i cells + ! loop  0 0 visit ;
: retry-all  24 0 do ants i cells + @ retry loop ;
sow  0 0 visit
