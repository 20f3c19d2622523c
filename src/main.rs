fn main() -> std::process::ExitCode {
    eddytop::run()
}
