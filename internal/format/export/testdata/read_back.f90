! Reads a test98 objective file, and prints the bits of G's upper triangle and of q.
program read_back
  use iso_fortran_env, only: int32, int64, real64
  implicit none
  character(4096) :: path
  integer(int32) :: n, nnz, first, k
  integer(int32), allocatable :: i(:), j(:)
  real(real64), allocatable :: g(:), q(:)

  call get_command_argument(1, path)
  open (10, file=path, form='unformatted', convert='little_endian', status='old')
  read (10) n, nnz
  allocate (i(nnz), j(nnz), g(nnz), q(n))
  do first = 1, nnz, 4
    read (10) (i(k), j(k), g(k), k=first, min(first + 3, nnz))
  end do
  read (10) q
  print *, (i(k), j(k), transfer(g(k), 0_int64), k=1, nnz), transfer(q, [0_int64])
end program read_back
