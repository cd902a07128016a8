//! scratch
mod probe;
#[allow(dead_code)]
mod samples;
use trapmat_audit::*; use trapmat_haar::*; use rayon::prelude::*;
fn main() {
    let a: Vec<String> = std::env::args().collect();
    if a[1] == "null" {
        let count: u64 = a[2].parse().unwrap();
        for e in [Ensemble::Orthogonal, Ensemble::Gaussian, Ensemble::Goe] { for s in a[3].split(',') {
            let (r,c) = s.split_once('x').unwrap(); let (r,c):(usize,usize) = (r.parse().unwrap(), c.parse().unwrap());
            if e == Ensemble::Goe && r != c {continue}
            let t=std::time::Instant::now();
            let mut f: Vec<Finding> = (0..count).into_par_iter().map(|s| audit_real(&samples::random(e,r,c,s),e).unwrap().strongest().clone()).collect();
            f.sort_by(|a,b| b.score.total_cmp(&a.score));
            println!("{e:?} {s} {:?} >4: {} {:?}", t.elapsed(), f.iter().filter(|f| f.score>4.0).count(), f.iter().take(3).map(|f| format!("{:.1} {} {}", f.score,f.test,f.place)).collect::<Vec<_>>());
        }}
    } else {
        for n in a[3].split(',') { let n: usize = n.parse().unwrap(); let d = Walk::Blocked.plan(n).depth() as u32;
            for p in a[4].split(',') { let p = d - p.parse::<u32>().unwrap();
                let t=std::time::Instant::now();
                let (s,w) = probe::strongest(n,&WalkPlan::blocked(n,p),1<<a[2].parse::<u32>().unwrap());
                println!("n={n} p={p}/{d} {s:.1} {w} {:?}", t.elapsed());
            }
        }
    }
}
