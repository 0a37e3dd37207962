fn main() -> std::process::ExitCode {
    polyspeed::run_command_line()
}
