//! Gives the shared library its own name. Without one, a program would remember the path that it
//! was linked from.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let flag = match std::env::var("CARGO_CFG_TARGET_OS").as_deref() {
        Ok("linux") => "-soname,libtrapmat_c.so",
        Ok("macos") => "-install_name,@rpath/libtrapmat_c.dylib",
        _ => return,
    };
    println!("cargo::rustc-link-arg-cdylib=-Wl,{flag}");
}
