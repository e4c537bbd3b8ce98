begin-structure reading
  cfield: >kind  field: >time  3 +field >unit  ffield: >value
end-structure
reading .  0 >kind . 0 >time . 0 >unit . 0 >value . cr  \ expect: 32 0 8 16 24
