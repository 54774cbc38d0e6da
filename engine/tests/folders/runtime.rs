use moranspec_engine::runtime::{Choice, Methods, Stream};
use moranspec_engine::{Error, Run};

#[test]
fn every_order_is_equally_likely() {
    let mut stream = Stream::new(3, 0);
    let mut counts = std::collections::HashMap::new();
    for _ in 0..120_000 {
        let mut order = [0, 1, 2, 3, 4];
        stream.shuffle(&mut order);
        *counts.entry(order).or_insert(0.0) += 1.0;
    }
    let chi_square: f64 = counts.values().map(|count: &f64| (count - 1000.0).powi(2) / 1000.0).sum();
    // The 99.9% point for 119 degrees of freedom.
    assert!(counts.len() == 120 && chi_square < 172.0, "{chi_square}");
}

#[test]
fn a_watcher_stops_every_thread() {
    let run = Run::watched(3, |_| false);
    let endless = |(): &mut (), _| std::iter::repeat_with(|| run.check()).collect::<Result<Vec<()>, _>>();
    assert_eq!(run.blocks(8, 1e12, || (), endless), Err(Error::Interrupted));
}

#[test]
fn a_forced_method_runs_wherever_it_can_serve() {
    #[derive(Clone, Copy, Debug, PartialEq)]
    enum Method {
        Fast,
        Plain,
    }
    let choose = |forced: &[&str], can_serve, is_quickest| {
        Methods::forcing(forced)
            .choose(&[Choice { method: Method::Fast, can_serve, is_quickest }], Method::Plain)
    };
    assert_eq!(
        [choose(&[], true, true), choose(&["Fast"], true, false), choose(&["Other"], true, true)],
        [Method::Fast; 3]
    );
    assert_eq!(
        [choose(&[], true, false), choose(&["Fast"], false, true), choose(&["Plain"], true, true)],
        [Method::Plain; 3]
    );
}
