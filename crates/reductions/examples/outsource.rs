//! A client has an untrusted server multiply two matrices over BabyBear.
//!
//! `cargo run --release -p trapmat-reductions --example outsource -- [--size N] [--cheat]`
//!
//! The server is a second process. It reads the two masked factors from its standard input, and
//! writes their product to its standard output.

use std::error::Error;
use std::io::{self, Read, Write};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use clap::Parser;
use trapmat_lpn::{Hardness, Request, ToeplitzLpnSpec};
use trapmat_reductions::{DenseMatrix, Field, MaskedProduct, Prime32};

type Result<T> = std::result::Result<T, Box<dyn Error>>;
type Square = DenseMatrix<Prime32>;

const F: Prime32 = Prime32::BABY_BEAR;

#[derive(Parser)]
struct Arguments {
    /// The side of both matrices
    #[arg(long, default_value_t = 4096)]
    size: usize,
    /// Let the server change one entry of its answer
    #[arg(long)]
    cheat: bool,
    /// Be the server
    #[arg(long, hide = true)]
    serve: bool,
}

fn send(m: &Square, to: &mut impl Write) -> io::Result<()> {
    to.write_all(
        &m.as_matrix().as_slice().iter().flat_map(|x| x.to_le_bytes()).collect::<Vec<_>>(),
    )?;
    to.flush()
}

fn receive(n: usize, from: &mut impl Read) -> Result<Square> {
    let mut bytes = vec![0; 4 * n * n];
    from.read_exact(&mut bytes)?;
    Ok(Square::from_words(
        F,
        n,
        n,
        bytes.as_chunks().0.iter().map(|&x| u32::from_le_bytes(x)).collect(),
    )?)
}

fn serve(n: usize, cheats: bool, input: &mut impl Read, output: &mut impl Write) -> Result<()> {
    let mut product = receive(n, input)?.mul(&receive(n, input)?)?;
    if cheats {
        product.set(n / 2, n / 3, F.add(product.get(n / 2, n / 3), 1));
    }
    Ok(send(&product, output)?)
}

/// `a·b`, and the time that the client computed for.
fn ask(
    a: &Square,
    b: &Square,
    mut input: impl Write,
    mut output: impl Read,
) -> Result<(Square, Duration)> {
    let masks = |rows, cols, seed| {
        let request = Request::new(F, rows, cols, Hardness::Bits(128)).for_batches();
        ToeplitzLpnSpec::planned(&request, seed)?.build(F)
    };
    let start = Instant::now();
    let client = MaskedProduct::new(a, b, &masks)?;
    let masking = start.elapsed();
    send(client.factors().0, &mut input)?;
    send(client.factors().1, &mut input)?;
    let answer = receive(a.as_matrix().rows(), &mut output)?;
    let start = Instant::now();
    Ok((client.unmask(&answer)?, masking + start.elapsed()))
}

fn run(Arguments { size: n, cheat, serve: is_server }: Arguments) -> Result<()> {
    if is_server {
        return serve(n, cheat, &mut io::stdin(), &mut io::stdout());
    }
    let (a, b) = (Square::random(F, n, n, 1)?, Square::random(F, n, n, 2)?);
    let mut server = Command::new(std::env::current_exe()?)
        .args(["--serve", "--size", &n.to_string()])
        .args(cheat.then_some("--cheat"))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()?;
    let (input, output) =
        server.stdin.take().zip(server.stdout.take()).ok_or("the server has no pipes")?;
    let outcome = ask(&a, &b, input, output);
    server.wait()?;
    let ((product, client), start) = (outcome?, Instant::now());
    let (expected, alone) = (a.mul(&b)?, start.elapsed());
    if product != expected {
        return Err("the unmasked product is wrong".into());
    }
    println!(
        "the client computed for {client:.2?}; the product itself takes {alone:.2?}, which is {:.1} times as long",
        alone.div_duration_f64(client)
    );
    Ok(())
}

fn main() -> std::process::ExitCode {
    u8::from(run(Arguments::parse()).inspect_err(|error| eprintln!("error: {error}")).is_err())
        .into()
}

#[test]
fn an_honest_server_is_believed_and_a_cheat_is_caught() {
    let (a, b) = (Square::random(F, 90, 90, 1).unwrap(), Square::random(F, 90, 90, 2).unwrap());
    for cheats in [false, true] {
        let ((mut from_client, to_server), (from_server, mut to_client)) =
            (io::pipe().unwrap(), io::pipe().unwrap());
        let server =
            std::thread::spawn(move || serve(90, cheats, &mut from_client, &mut to_client).is_ok());
        match ask(&a, &b, to_server, from_server) {
            Ok((product, _)) => assert!(!cheats && product == a.mul(&b).unwrap()),
            Err(error) => assert!(
                cheats
                    && error.downcast_ref()
                        == Some(&trapmat_reductions::ReductionError::WrongProduct)
            ),
        }
        assert!(server.join().unwrap());
    }
}
