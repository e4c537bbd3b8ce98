//! A world inside a Rust program: the program feeds a row of sensors, and an agent walks
//! along them and reports the hottest. `cargo run --example embed`

use std::error::Error;

use basement::{Options, Session};

const INSPECTOR: &str = "
    symbol HEAT  symbol HOTTEST

    agent inspector
      var most integer  var place integer

      :*measure
        HEAT 0b10 2 in
        dup most @ > if  most !  position drop place !  else drop then ;
      :*walk 1 0 move ;
      :*report HOTTEST place @ most @ 3 out  self kill ;

      :%round
        |measure 1 0 ?link ?walk  1 ?report .
        |walk 1 ?measure .
        |report . ;
    end-agent
";

const READINGS: [i64; 4] = [21, 34, 58, 27];
const LAST: u32 = READINGS.len() as u32 - 1;

fn main() -> Result<(), Box<dyn Error>> {
    let mut options = Options::default();
    options.mesh = (LAST + 1, 1);
    let mut session = Session::new(&options)?;
    session.eval(INSPECTOR)?;
    let (heat, hottest) = (session.symbol("HEAT")?, session.symbol("HOTTEST")?);

    // The last reading is late, so the inspector has to wait for it.
    for (x, reading) in (0..LAST).zip(READINGS) {
        session.put_tuple((x, 0), &[heat, reading])?;
    }
    session.eval("0 inspector spawn  settle  where drop")?;
    let x = session.pop().ok_or("`where` has left nothing")?;
    println!("the inspector waits on node {x}");

    // A second session takes over from an image, with the inspector in mid-walk.
    let folder = tempfile::tempdir()?;
    let image = folder.path().join("sensors.ron");
    session.save(&image)?;
    let mut session = Session::new(&Options::default())?;
    session.restore(&image)?;

    session.put_tuple((LAST, 0), &[heat, READINGS[LAST as usize]])?;
    session.eval("settle")?;
    let report = session.take_tuple((LAST, 0), &[Some(hottest), None, None])?;
    let Some(&[_, x, most]) = report.as_deref() else {
        return Err("the inspector has not reported".into());
    };
    println!("node {x} is the hottest, at {most}");

    // A mistake is a value with a place, and the session lives on.
    if let Err(report) = session.eval("0 inspecter spawn") {
        println!("{report}");
    }
    Ok(())
}
