//! Prints what a saved model says of each cluster, as CSV.
//!
//!     cargo run --example surface_table -- model.hosc
//!
//! Without a file it fits two crossing circles.

use std::error::Error;
use std::fs::File;
use std::io::BufReader;

use hosc::{Hosc, synthetic::Shape};

fn main() -> Result<(), Box<dyn Error>> {
    let model = match std::env::args_os().nth(1) {
        Some(path) => Hosc::load(BufReader::new(File::open(path)?))?,
        None => Hosc::builder().fit(&Shape::CrossingCircles.scene().sample()?.points)?,
    };
    println!("label,size,dim,kind,inliers,area,length,pitch,residual,doubt");
    let or_blank = |value: Option<f64>| value.map_or(String::new(), |value| value.to_string());
    for (label, cluster) in model.clusters()?.iter().enumerate() {
        let [area, length, pitch] = [cluster.area, cluster.length, cluster.slope].map(or_blank);
        let hosc::Cluster { size, dim, kind, inliers, residual, doubt, .. } = cluster;
        println!("{label},{size},{dim},{kind},{inliers},{area},{length},{pitch},{residual},{doubt}");
    }
    Ok(())
}
